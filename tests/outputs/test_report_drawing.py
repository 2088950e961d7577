import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agflux._outputs.report import classes, frame, trend
from agflux._summary import figures


def square(west, south, side=1):
    east, north = west + side, south + side
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (1234567.8, "1,230,000"),
        (99.97, "100"),
        (7.9, "7.90"),
        (0.012345, "0.0123"),
        (1e-9, "<0.001"),
        (0, "0"),
        (-2.8, "-2.80"),
        (math.nan, "n.e."),
        (pd.NA, "n.e."),
    ],
)
def test_numbers(value, expected):
    assert figures.number(value) == expected


def test_a_wide_range_allows_two_digits_and_a_narrow_one_three():
    wide, narrow = figures.Figure(25.94, 1.556, 69.0, "Mt"), figures.Figure(25.94, 24.7, 27.2, "Mt")
    assert (wide.text, wide.range) == ("26", "1.6 to 69")
    assert (narrow.text, narrow.range) == ("25.9", "24.7 to 27.2")


@pytest.mark.parametrize("sink_kt", [-5.0, -9.0])
def test_no_place_has_a_share_of_a_sum_that_sinks_cancel(sink_kt):
    assert figures.leaders(pd.Series({"Siak": 3.0, "Kampar": 2.0, "Rewetted": sink_kt})) == []


def test_zones_fill_the_map_north_up_across_the_antimeridian():
    zones = {"FJI": [square(185, 5, 5)], "VUT": [square(170, -10)]}
    base_map = frame.lay_out(frame.Frame.around(zones), zones, {"FJI": "Fiji"})
    assert (base_map.frame.width, base_map.frame.height) == (2000, 2000)
    assert base_map.paths["FJI"] == "M1500 500l500 0 0-500-500 0 0 500z"
    assert base_map.labels == [frame.Label("Fiji", 87.5, 12.5, on_phone=True)]
    assert base_map.scale_bar == (22.5, "500 km")


def test_of_two_labels_that_would_touch_the_more_important_stays():
    zones = {"a": [square(0, 0, 3)], "b": [square(0.1, 0, 3)], "c": [square(7, 7, 3)]}
    names = {"b": "Bengkalis", "a": "Siak", "c": "Kampar"}
    labels = frame.lay_out(frame.Frame.around(zones), zones, names).labels
    assert [label.text for label in labels] == ["Bengkalis", "Kampar"]


def test_a_label_that_would_hide_its_island_goes_beside_it():
    zones = {"a": [square(4.9, 4.9, 0.2)]}
    [label] = frame.lay_out(frame.Frame(0, 0, 10, 10), zones, {"a": "Bengkalis"}).labels
    assert label.x_percent == pytest.approx(50, abs=0.5)
    assert 52 < label.y_percent < 54


@given(st.lists(st.floats(1e-3, 1e7), min_size=1, max_size=20))
def test_each_value_lies_in_the_class_that_the_legend_gives_it(values):
    chosen = classes.classify(np.array(values))
    labels = dict(zip(chosen.shades, chosen.labels, strict=True))
    assert len(labels) == len(chosen.labels) <= classes.SHADES
    for value, shade in zip(values, chosen.shades_of(np.array(values)), strict=True):
        label = labels[shade].replace("under ", "0 ").replace(",", "")
        low, high, *_ = [*map(float, re.findall(r"[\d.]+", label)), math.inf]
        if label.startswith("about"):
            low, high = 0.85 * low, 1.15 * low
        assert low <= value < high


def test_classes_part_the_largest_emitters_among_many_small_ones():
    large = np.array([29.0, 35, 48, 61, 70]) * 1e3
    assert len(set(classes.classify(large).shades_of(large))) == 5
    among_small = classes.classify(np.concatenate([large, np.geomspace(1, 3e3, 28)]))
    assert len(set(among_small.shades_of(large))) >= 3


def test_columns_are_stacked_to_scale_on_a_true_time_axis():
    kt = pd.DataFrame({"cropland": [10, 30, 30], "grassland": [math.nan, 15, 30]})
    kt.index = [2000, 2001, 2009]
    drawn = trend.draw(kt, digits=2)
    assert (drawn.unit, drawn.ticks) == ("kt", [0, 15, 30, 45, 60])
    assert [column.x for column in drawn.columns] == [5, 15, 95]
    assert drawn.columns[0].heights == {"cropland": 16.67, "grassland": 0}
    assert drawn.columns[1].heights == {"cropland": 50, "grassland": 25}
