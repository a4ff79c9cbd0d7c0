"""One HTML page that needs no other file. All text passes through `escape`."""

import base64
import hashlib
import platform
from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from importlib.metadata import version

from gradsolve.report.plots.style import Picture
from gradsolve.version import __version__

_LIBRARIES = ("gmsh", "scikit-fem", "numba", "numpy", "scipy", "meshio", "matplotlib")
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 62em; margin: 2em auto;
       padding: 0 1.2em; overflow-wrap: break-word; }
h1 { font-size: 1.6em; margin: 0 0 .6em; }
h2 { font-size: 1.15em; margin: 1.6em 0 .5em; border-bottom: 1px solid #dde3ea;
     break-after: avoid; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2em 1.4em .2em 0; vertical-align: top; }
table:not(.facts) { font-size: .85em; }
thead th { border-bottom: 1px solid #7b8591; }
.facts { background: #f1f5f9; width: 100%; border-left: 4px solid #1f6fb2; }
.facts th { padding-left: 1em; width: 13em; }
.warning { background: #fdf3e1; border-left: 4px solid #d98a00; padding: .4em 1em; }
.inconclusive { background: #fdeceb; border-left: 4px solid #d1342f; padding: .1em 1em;
                margin-bottom: 1em; }
img { max-width: 100%; max-height: 46em; object-fit: contain; }
pre { background: #f6f8fa; padding: .8em 1em; white-space: pre-wrap; }
footer { margin-top: 2em; color: #5b6571; font-size: .85em; }
.view { display: flex; flex-wrap: wrap; gap: 1em; }
#view { flex: 1 1 34em; height: 36em; min-width: 0; border: 1px solid #dde3ea; }
.view aside { flex: 0 1 19em; max-height: 42em; overflow-y: auto; font-size: .85em; }
.view button { all: unset; color: #1f6fb2; cursor: pointer; vertical-align: top; }
.view button:hover, .view button:focus { text-decoration: underline; }
table + table { margin-top: 1em; }
@page { margin: 16mm; }
@media print { body { margin: 0; font-size: 10pt; } .view aside { display: none; }
               pre { columns: 2; }
               img, tr, pre, .warning { break-inside: avoid; } }
"""


def page(
    title: str, top: str, sections: Iterable[tuple[str, str]], scripts: Sequence[str] = ()
) -> str:
    """Return a whole page. The top and the sections are HTML already; an empty section is left out.

    The browser runs no program but the `scripts`, and fetches nothing.
    """
    body = "\n".join(f"<h2>{escape(name)}</h2>\n{html}" for name, html in sections if html)
    versions = [f"Python {platform.python_version()}", *(f"{x} {version(x)}" for x in _LIBRARIES)]
    hashes = (base64.b64encode(hashlib.sha256(x.encode()).digest()).decode() for x in scripts)
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    if scripts:  # plotly compiles its shaders' set-up from text
        policy += " ".join(["; script-src 'unsafe-eval'", *(f"'sha256-{x}'" for x in hashes)])
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{escape(title)}</title><style>{_STYLE}</style></head>
<body><h1>{escape(title)}</h1>
{top}
{body}
<footer>Written on {date.today()} by gradsolve {__version__},
with {escape(", ".join(versions))}.</footer>
{"".join(f"<script>{script}</script>" for script in scripts)}</body></html>
"""


def image(figure: Picture | None, description: str) -> str:
    if figure is None:
        return ""
    data = base64.b64encode(figure.encoded("png")).decode()
    width = round(92 * figure.get_figwidth())
    return f'<img alt="{escape(description)}" width="{width}" src="data:image/png;base64,{data}">'


def bullets(lines: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def code(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"
