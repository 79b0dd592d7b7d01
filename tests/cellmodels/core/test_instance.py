import copy
import math

import pytest

from cellmodels import Instance
from cellmodels.core.plant import Part
from tests.cellmodels.formats.desk import PLANT, refused


def changed(place, value):
    """The plant with the value at a dotted place replaced."""
    target = data = copy.deepcopy(PLANT)
    *outer, last = (int(step) if step.isdigit() else step for step in place.split("."))
    for step in outer:
        target = target[step]
    target[last] = value
    return data


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("machines.1.capacity", -1, "machines['Mill'].capacity: input should be greater than or equal to 0"),
        ("machines.1.capacity", math.nan, "machines['Mill'].capacity: input should be a finite number"),
        ("machines.1.capacity", 1e16, "machines['Mill'].capacity: input should be less than"),
        ("machines.1.capacity", True, "machines['Mill'].capacity: input should be a valid number"),
        ("machines.1.max_capacity", 1, "machines['Mill']: max_capacity needs a capacity that is no larger"),
        ("machines.1.copies", 1.5, "machines['Mill'].copies: input should be a valid integer"),
        ("machines.1", {"name": "Mill", "Capacty": 1}, "unknown field 'Capacty'; did you mean 'capacity'?"),
        ("machines.1.name", "Saw", "machines: the name 'Saw' is used 2 times"),
        ("machines", [], "machines: tuple should have at least 1 item"),
        ("parts.1.name", "Axle", "parts: the name 'Axle' is used 2 times"),
        ("parts.1.demand", None, "parts['Bolt'].demand: input should be a valid number"),
        ("parts.1.batch", 0, "parts['Bolt'].batch: input should be greater than 0"),
        ("parts.1.routes.0.0", {"Sew": {}}, "parts['Bolt'].routes: unknown machine 'Sew'; did you mean"),
        ("parts.1.routes.0.0", {"Saw": {}, "saw": {}}, "an operation names 'Saw' twice"),
        ("parts.1.routes.0.0", {}, "parts['Bolt'].routes[0][0]: dictionary should have at least 1 item"),
        ("parts.1.routes.0.0.Saw.time", math.inf, "parts['Bolt'].routes[0][0].Saw.time: input should be"),
        ("parts.1.routes", [[{"Saw": {}}], [{"Mill": {}}]], "takes one route per part, but 'Bolt' has"),
        ("model", "locaton", "unknown model 'locaton'; did you mean 'location'?"),
        ("model", None, "missing model"),
        ("format", 2, "format 2 needs a newer cellrun"),
        ("setings", {}, "unknown key 'setings'; did you mean 'settings'?"),
    ],
)
def test_refusals_name_the_place(place, value, message):
    with refused(message):
        Instance.from_dict(changed(place, value))


def test_all_that_a_model_lacks_is_named_at_once():
    with refused(
        "the utilization model needs machine capacity (missing for 'Mill'), machine purchase_cost, "
        "machine fixed_cost, machine operating_cost, part batch, part move_cost; missing settings.cells"
    ):
        Instance.from_dict(changed("machines.1.capacity", None), model="utilization")


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("name", "other"),
        ("source", "elsewhere"),
        ("model", " Location"),
        ("machines.0.copies", 1.0),
        ("settings.objective", "cost"),
        ("parts.0.routes.0.1", {"SAW ": {"cost": 0.5, "time": 4.0}, "Mill": {"time": 3, "cost": 1.25}}),
    ],
)
def test_the_digest_ignores_how_data_is_written(place, value):
    instance = Instance.from_dict(changed(place, value))
    assert instance.digest == Instance.from_dict(PLANT).digest
    assert list(instance.parts[0].route[1]) == ["Mill", "Saw"]


@pytest.mark.parametrize("place", ["parts.0.demand", "machines.0.staff", "settings.distance.0.1"])
def test_the_digest_follows_the_data(place):
    assert Instance.from_dict(changed(place, 77)).digest != Instance.from_dict(PLANT).digest


def test_settings_are_laid_over_key_by_key_and_the_data_is_left_alone():
    data = changed("settings.tolerance", {"cost": 0.1, "demand": 0.2})
    before = copy.deepcopy(data)
    tolerance = Instance.from_dict(data).with_settings(tolerance={"cost": 0.3}).settings.tolerance
    assert (tolerance.cost, tolerance.demand, data) == (0.3, 0.2, before)


def test_another_model_drops_the_files_settings():
    assert Instance.from_dict(PLANT, model="grouping").to_dict()["settings"] == {}


@pytest.mark.parametrize(("demand", "batch", "trips"), [(2.1, 0.7, 3), (101, 50, 3), (100, 50, 2), (0, 5, 0)])
def test_trips(demand, batch, trips):
    assert Part(name="a", routes=[[]], demand=demand, batch=batch).trips() == trips
