"""Listings as files to download."""

import tempfile

from django.http import FileResponse, Http404

from sheets.writing import Listing, write_csv, write_workbook


def download(name: str, ending: str, *listings: Listing) -> FileResponse:
    if ending not in ("csv", "xlsx"):
        raise Http404
    file = tempfile.TemporaryFile()  # noqa: SIM115  The response closes it.
    if ending == "xlsx":
        write_workbook(file, *listings)
    else:
        write_csv(file, listings[0])
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.{ending}")
