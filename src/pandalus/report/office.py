"""What Word's and Excel's files have in common."""

import io
import re
import zipfile


def undated(package: bytes, comment: bytes = b"") -> bytes:
    """So that its bytes depend on nothing but its content."""
    with (
        zipfile.ZipFile(io.BytesIO(package)) as dated,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as steady,
    ):
        for name in dated.namelist():
            content = dated.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"(?<=>)\d{4}-\d\d-\d\dT[\d:]+", b"2000-01-01T00:00:00", content)
            steady.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        steady.comment = comment
    return stream.getvalue()
