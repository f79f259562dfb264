"""Who changed, loaded, ran, approved or exported what."""
