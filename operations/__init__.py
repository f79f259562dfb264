"""Keeping an installation running: health, logs, backups and verification."""
