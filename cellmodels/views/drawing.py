"""Pictures of a design, from its model's view."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cellmodels.core import InputError, Instance, find_model, parse
from cellmodels.views import View


@dataclass(frozen=True, repr=False)
class Drawing:
    pictures: Mapping[str, str]
    """SVG text by name: `matrix`, `floor`, `flows`, `periods` and `loads`, as far as the model has them."""

    @staticmethod
    def of(view: View) -> "Drawing":
        # On demand: `import cellmodels` stays quick.
        from cellmodels.views import floor, from_to, loads, matrix, timeline

        pictures = {
            "matrix": view.matrix and matrix.draw_matrix(view.matrix),
            "floor": view.floor and floor.draw_floor(view.floor),
            "flows": view.from_to and from_to.draw_from_to(view.from_to),
            "periods": view.timeline and timeline.draw_timeline(view.timeline),
            "loads": loads.draw_loads(view.loads) if view.loads else None,
        }
        return Drawing({name: picture for name, picture in pictures.items() if picture})

    def save(self, folder: str | Path) -> list[Path]:
        """Write each picture as NAME.svg."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        files = {Path(folder, f"{name}.svg"): picture for name, picture in self.pictures.items()}
        for path, picture in files.items():
            path.write_text(picture, encoding="utf-8")
        return list(files)

    def _repr_html_(self) -> str:
        return "".join(f"<div>{picture}</div>" for picture in self.pictures.values())

    def __repr__(self) -> str:
        return f"<drawing: {', '.join(self.pictures) or 'no pictures'}>"


def view_of(instance: Instance[Any], design: object) -> View:
    """Empty for a model that has no view."""
    if design is None:
        raise InputError(f"{instance.name}: there is no design to show")
    model = find_model(instance.model)
    if model.view is None:
        return View(cells=())
    parsed = design if isinstance(design, model.design) else parse(model.design, design, "design")
    return model.view(instance, parsed)


def draw(instance: Instance[Any], design: object) -> Drawing:
    """Pictures of a feasible design, given as an object or a dict. A notebook shows them by itself."""
    return Drawing.of(view_of(instance, design))
