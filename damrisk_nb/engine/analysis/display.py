"""How a result or a simulation shows itself in a notebook."""

from html import escape


def words(name: str) -> str:
    return name.replace("non_", "non-").replace("_", " ").capitalize()


def html_summary(title: str, tables: list[list[list[str]]], warnings: tuple[str, ...]) -> str:
    cell = '<td style="text-align:left;padding:2px 12px 2px 0">{}</td>'.format
    html = f"<p><strong>{escape(title)}</strong></p>"
    for rows in tables:
        html += (
            "<table>" + "".join(f"<tr>{''.join(cell(escape(text)) for text in row)}</tr>" for row in rows) + "</table>"
        )
    return f'<div class="tex2jax_ignore">{html}{"".join(f"<p>Warning: {escape(note)}</p>" for note in warnings)}</div>'
