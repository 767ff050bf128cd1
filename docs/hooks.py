"""What MkDocs needs to build the manual from pages that are written for a git host."""

import dataclasses
import html
import inspect
import re
import sys
from pathlib import Path

import griffe
from latex2mathml.converter import convert
from mkdocs.structure.files import File

import thermoratchet

ROOT = Path(__file__).parent.parent
PUBLISHED = ("README.md", "CITATION.cff", "LICENSE", "docs/*.md", "docs/*.png")
LINKED_FOLDERS = ("examples", "examples/studies", "figures/gallery")


def on_files(files, config):
    """Lay the site out as the repository is, so that a relative link works in both."""
    for file in [file for file in files if file.src_dir == config.docs_dir]:
        files.remove(file)
    paths = [path for pattern in PUBLISHED for path in ROOT.glob(pattern)]
    for folder in LINKED_FOLDERS:
        held = sorted(path for path in (ROOT / folder).iterdir() if path.is_file())
        listing = "".join(f'<li><a href="{path.name}">{path.name}</a></li>' for path in held)
        files.append(File.generated(config, f"{folder}/index.html", content=listing))
        paths += held
    for path in paths:
        files.append(File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, False))
    return files


def on_page_markdown(markdown, **_):
    """Put an entry for every public name in the place of the marker in api.md."""
    public = {name: getattr(thermoratchet, name) for name in thermoratchet.__all__}
    groups = {"Engines and their shapes": {}, "Functions": {}, "Results and errors": {}}
    shapes, functions, results = groups.values()
    for name, one in public.items():
        is_shape = re.search(r"\.(engine|shapes)", one.__module__) or name == "sinusoidal"
        (shapes if is_shape else results if inspect.isclass(one) else functions)[name] = one
    parts = parts_of(results.values(), known=set(public.values()))
    groups["Parts of results"] = dict(sorted((part.__name__, part) for part in parts))
    entries = []
    for title, members in groups.items():
        entries.append(f"## {title}")
        for name, one in members.items():
            built_by_users = members is shapes or members is functions
            options = {"heading": name, "toc_label": name, "merge_init_into_class": built_by_users}
            entries.append(f"::: {one.__module__}.{one.__name__}\n    options: {options}")
    return markdown.replace("<!-- The public names -->", "\n\n".join(entries))


def parts_of(classes, known):
    """The classes that the fields of these hold, as far as they document their attributes."""
    for holder in filter(dataclasses.is_dataclass, classes):
        for base in holder.__mro__:
            for word in re.findall(r"\w+", str(inspect.get_annotations(base))):
                part = getattr(sys.modules[base.__module__], word, None)
                if "Attributes:" in (part.__doc__ or "") and part not in known:
                    known.add(part)
                    yield from (part, *parts_of([part], known))


class PlainDefaults(griffe.Extension):
    """Show a field declared as `Field(0.25, ...)` or `setting(0.25, ...)` as the caller sees it."""

    def on_attribute_instance(self, *, attr, **_):
        if str(attr.value).startswith(("Field(", "setting(")):
            attr.value = attr.value.arguments[0]
        if str(attr.annotation).startswith("Field["):
            attr.annotation = attr.annotation.slice.elements[0]


def on_page_content(content, **_):
    """Typeset the equations as MathML, which a browser shows without any script."""

    def typeset(match):
        display = "block" if match[1] == "div" else "inline"
        mathml = convert(html.unescape(match[2]), display=display)
        mathml = mathml.replace("<mi>ln</mi>", '<mo lspace="0.17em" rspace="0.17em">ln</mo>')
        return f'<{match[1]} class="arithmatex" style="padding: 0.4em 0">{mathml}</{match[1]}>'

    equation = r'<(div|span) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>'
    return re.sub(equation, typeset, content, flags=re.DOTALL)
