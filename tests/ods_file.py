"""An .ods workbook, written by hand."""

import io
import zipfile


def ods(sheets):
    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return (
            f'<table:table-cell office:value-type="float" office:value="{value}"/>'
            if value
            else "<table:table-cell/>"
        )

    spaces = " ".join(
        f'xmlns:{one}="urn:oasis:names:tc:opendocument:xmlns:{one}:1.0"'
        for one in ("office", "table", "text", "style")
    )
    hidden = '<style:style style:name="old" style:family="table"><style:table-properties table:display="false"/></style:style>'
    for name, look in (
        ("raised", 'text-position="super 58%"'),
        ("struck", 'text-line-through-style="solid"'),
    ):
        hidden += f'<style:style style:name="{name}"><style:text-properties style:{look}/></style:style>'
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{hidden}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()
