"""Modes, optics and lines: in the network file, and from --equipment.

The figures of the model itself are checked in tests/unit/test_signal*.c."""
import copy
import json
import pathlib

import pytest

from harness import contract, run

ETC = pathlib.Path(__file__).parents[2] / "etc"
GENERIC = ETC / "equipment/generic.json"

MODE = {"name": "m", "gbps": 100, "width_ghz": 50, "gbaud": 32,
        "required_osnr_db": 12}
REACH = {"name": "r", "gbps": 100, "width_ghz": 50, "reach_km": 900}
AMPLIFIER = {"name": "amp", "min_gain_db": 10, "max_gain_db": 25,
             "max_output_dbm": 22, "noise_figure_db": 5,
             "worst_noise_figure_db": 9, "for_design": True}
FIBRE = {"kind": "fibre", "km": 80}

LIBRARY = {
    "Edfa": [
        {"type_variety": "line", "gain_flatmax": 25, "gain_min": 10,
         "p_max": 22, "nf_min": 5, "nf_max": 9, "allowed_for_design": True},
        {"type_variety": "fixed", "type_def": "fixed_gain", "gain_flatmax": 20,
         "gain_min": 20, "p_max": 22, "nf0": 5, "pmd": 2e-12, "pdl": 0.5},
        {"type_variety": "two", "type_def": "dual_stage", "gain_min": 25,
         "preamp_variety": "fixed", "booster_variety": "line"},
        {"type_variety": "fitted", "type_def": "advanced_model",
         "gain_flatmax": 25, "gain_min": 10, "p_max": 22,
         "advanced_config_from_json": "side.json"}],
    "Fiber": [{"type_variety": "G652", "dispersion": 1.7e-5,
               "gamma": 0.00131744, "pmd_coef": 1e-15}],
    "Span": [{"delta_power_range_db": [-1, 1, 0.5], "max_length": 120000,
              "length_units": "m", "EOL": 1}],
    "Roadm": [
        {"target_pch_out_db": -19, "add_drop_osnr": 36},
        {"type_variety": "detailed", "target_psd_out_mWperGHz": 3e-4,
         "add_drop_osnr": 30, "roadm-path-impairments": [{"roadm-add-path": [
             {"frequency-range": {"lower-frequency": 186e12,
                                  "upper-frequency": 190e12},
              "roadm-osnr": 20},
             {"frequency-range": {"lower-frequency": 191e12,
                                  "upper-frequency": 197e12},
              "roadm-osnr": 41, "roadm-pmd": 1e-12}]}]}],
    "SI": [{"f_min": 191.3e12, "f_max": 195.3e12, "baud_rate": 32e9,
            "spacing": 50e9, "power_dbm": 1, "sys_margins": 2}],
    "Transceiver": [{
        "type_variety": "T", "frequency": {"min": 192e12, "max": 196e12},
        "mode": [{"format": "a, b", "baud_rate": 64e9, "OSNR": 20,
                  "bit_rate": 400e9, "tx_osnr": 35, "min_spacing": 75e9,
                  "cost": 2, "penalties": [
                      {"pdl": 3, "penalty_value": 1},
                      {"chromatic_dispersion": 9000, "penalty_value": 0.5},
                      {"pdl": 1, "penalty_value": 0}]}]}]}
SIDE = {"nf_fit_coeff": [0, 0.01, -0.2, 6], "f_min": 191.4e12,
        "f_max": 196.1e12, "nf_ripple": [0, 0.2]}


def network(link=(), node=(), **top):
    return {"modes": [MODE], "nodes": [{"name": "a", **dict(node)},
                                       {"name": "b"}],
            "links": [{"from": "a", "to": "b", "km": 80, **dict(link)}], **top}


def fibre(uid="f", **params):
    return {"uid": uid, "type": "Fiber", "type_variety": "G652",
            "params": {"length": 80, "loss_coef": 0.21, **params}}


def edfa(variety="line", **operational):
    return {"uid": "e", "type": "Edfa", "type_variety": variety,
            "operational": operational}


def gnpy(*line, **roadm):
    """A GNPy network in which `line` leads from ROADM A to ROADM B."""
    chain = [{"uid": "A", "type": "Roadm", **roadm}, *line,
             {"uid": "B", "type": "Roadm"}]
    return {"elements": chain, "connections": [
        {"from_node": a["uid"], "to_node": b["uid"]}
        for a, b in zip(chain, chain[1:])]}


@pytest.fixture
def equipment(tmp_path):
    """Saves a library, after `edit`, and returns the flags that name it."""
    def save(edit=None, library=LIBRARY):
        library = copy.deepcopy(library)
        if edit:
            edit(library)
        (tmp_path / "side.json").write_text(json.dumps(SIDE))
        (tmp_path / "library").write_text(json.dumps(library, indent=1))
        return "--equipment", tmp_path / "library"
    return save


def test_every_field_is_kept(convert):
    mode = {**MODE, "tx_osnr_db": 40, "reach_km": 3000, "cost": 1.5,
            "power_offset_db": -1, "band_thz": [192, 196],
            "penalties": {"pmd_ps": [[10, 0], [30, 0.5]]}}
    node = {"name": "a", "transit": False, "regenerators": 3,
            "roadm": {"power_mw_per_ghz": 0.0002, "add": {"osnr_db": 40},
                      "boosters": ["amp"], "preamplifiers": []}}
    link = {"name": "l", "from": "a", "to": "b", "km": 80, "gsnr_db": 25.5,
            "line": [{"kind": "launch", "power_dbm": -18},
                     {"kind": "amplifier", "type": "amp", "gain_db": 19},
                     {**FIBRE, "dispersion_ps_nm_km": -4, "attenuator_db": 1},
                     {"kind": "splice", "loss_db": 0.5}],
            "reverse": {"km": 81, "gsnr_db": 24,
                        "line": [{**FIBRE, "km": 81}]}}
    first = convert({"modes": [mode, REACH],
                     "optics": {"margin_db": 2, "amplifiers": [AMPLIFIER]},
                     "nodes": [node, {"name": "b", "roadm": False}],
                     "links": [link]})
    assert first["modes"] == [mode, REACH]
    assert first["nodes"] == [node, {"name": "b", "roadm": False}]
    assert first["links"] == [link]
    assert first["optics"]["neighbours"] == "mixed"
    assert convert(first) == first
    contract.check(first, "Network")


def test_a_line_gives_a_link_its_length(convert):
    link, = convert({"links": [{
        "from": "a", "to": "b", "line": [FIBRE, FIBRE],
        "reverse": {"line": [FIBRE]}}]})["links"]
    assert (link["km"], link["reverse"]["km"]) == (160, 80)


@pytest.mark.parametrize("content, words", [
    (network(node={"transit": 0}), ['node "a"', '"transit" must be true']),
    (network(node={"regenerators": -1}), ['node "a"', "from 0 to 1000000"]),
    (network(node={"roadm": {"boosters": ["low-gian"]}}),
     ['node "a"', 'did you mean "low-gain"']),
    (network(node={"roadm": {"power_dbm": 0, "power_mw_per_ghz": 1}}),
     ['node "a"', "more than one way"]),
    (network(modes=[MODE, MODE]), ['mode "m"', "duplicate"]),
    (network(modes=[{**MODE, "name": "Auto"}]), ["means any mode"]),
    (network(modes=[{**MODE, "gbaud": None}]), ['mode "m"', 'needs "gbaud"']),
    (network(modes=[{**MODE, "gbaud": 51}]), ['mode "m"', "does not fit"]),
    (network(modes=[{**REACH, "reach_km": None}]), ['or "reach_km"']),
    (network(modes=[{**MODE, "gbps": "100"}]), ['"gbps" must be a number']),
    (network(modes=[{**MODE, "osnr": 1}]), ['unknown field "osnr"']),
    (network(modes=[{**MODE, "band_thz": [196, 192]}]), ["rising"]),
    (network(modes=[{**MODE, "penalties": {"pdl_db": [1, 2]}}]),
     ['"penalties": "pdl_db"', "pairs"]),
    (network(modes=[{**MODE, "name": str(i)} for i in range(257)]),
     ["more modes than the limit of 256"]),
    (network(optics={"neighbours": "any"}), ['"mixed" or "same"']),
    (network(optics={"amplifiers": [{**AMPLIFIER, "model": "polynomial"}]}),
     ['amplifier type "amp"', "has no use for"]),
    (network(optics={"amplifiers": [{**AMPLIFIER, "min_gain_db": 24.9}]}),
     ['amplifier type "amp"', "cannot go from 5 dB to 9 dB"]),
    (network(optics={"amplifiers": [{**AMPLIFIER, "for_design": False}]}),
     ['link "a-b"', "an amplifier must be chosen"]),
    (network(link={"km": None}), ['link "a-b" has no length']),
    (network(link={"line": [FIBRE, {"kind": "edfa"}]}),
     ['link from "a" to "b"', "element 2", '"amplifier"']),
    (network(link={"line": [{"kind": "amplifier", "type": "x"}]}),
     ["element 1", 'unknown amplifier type "x"']),
    (network(link={"line": [{**FIBRE, "dispersion_ps_nm_km": 0}]}),
     ["element 1", "GN model does not hold"]),
    (network(link={"line": [{**FIBRE, "loss_db_per_km": 0}]}),
     ["element 1", '"loss_db_per_km" must be']),
    (network(link={"line": [FIBRE, {"kind": "launch", "power_dbm": 0}]}),
     ["only come first"]),
    (network(link={"line": [FIBRE] * 1001}), ["limit of 1000"]),
    (network(link={"km": 1e6}, optics={"design": {"max_span_km": 1}},
             links=[{"from": "a", "to": "b", "km": 1e6}] * 30),
     ["past the limits of the signal model"]),
])
def test_a_fault_names_its_element(convert, content, words):
    convert.refuses(content, None, *words)


def test_a_fault_in_a_mode_has_its_line(convert):
    convert.refuses('{"links": [],\n"modes": [\n{"name": "m",\n"gbps": 0}]}',
                    4, 'mode "m": "gbps"')


@pytest.mark.parametrize("content, words", [
    (network(link={"line": [{**FIBRE, "km": 70}]}), "not the length of its"),
    (network(link={"km": None}, modes=[REACH]), "nothing from a mode's reach"),
    (network(link={"line": [FIBRE, {"kind": "splice", "loss_db": 9},
                            {"kind": "amplifier", "type": "low-gain"}]}),
     'link "a-b", from "a" to "b", element 3 (the first of 2 arcs): the '
     "amplifier needs more gain"),
    (network(nodes=None, links=[
        {"from": "a", "to": "b",
         "line": [{**FIBRE, "km": 140}, {"kind": "splice"}]},
        {"from": "b", "to": "c", "km": 9}]), "delivers less power"),
    (network(colours=100), "do not pass all its colours"),
    (network(modes=[{**MODE, "band_thz": [186, 190]}]),
     'no room for mode "m"'),
    ({"grid": {"spacing_ghz": 12.5}, "links": []}, '"gbps_per_colour"'),
    ({"links": [{"from": "a", "to": "b", "weight": 0.0004}]}, "counts as 0"),
    ({"links": [{"from": "a", "to": "b", "reverse": {"weight": 0.0004}}]},
     "counts as 0"),
])
def test_a_doubt_draws_a_warning(convert, content, words):
    convert(content)
    assert words in convert.report.partition("warning: ")[2]


@pytest.mark.parametrize("content", [
    network(), network(grid={"spacing_ghz": 12.5}),
    {"grid": {"spacing_ghz": 12.5}, "gbps_per_colour": 100, "links": []}])
def test_a_sound_file_draws_none(convert, content):
    convert(content)
    assert "warning" not in convert.report


def test_colours_that_no_amplifier_passes_are_left_out(convert):
    assert convert(network(colours=100))["links"][0]["colours"] == ["1-96"]


def test_the_flexible_europe_is_made_from_the_other():
    made = run("lightpathctl", "convert", ETC / "networks/europe.json",
               "--equipment", GENERIC, "--regenerators", "8")
    assert made.stdout == (ETC / "networks/europe-flex.json").read_text()
    assert "warning" not in made.stderr


@pytest.mark.parametrize("content", [
    "from,to,km\na,b,80\n",
    'graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 km 80 ] ]',
    {"links": [{"from": "a", "to": "b", "km": 80}]},
    gnpy(fibre(), edfa("unheard of"))])
def test_equipment_goes_with_any_format(convert, content):
    made = convert(content, "--equipment", GENERIC, "--neighbours", "same",
                   "--regenerators", "4")
    assert made["colours"] == 384
    assert made["grid"] == {"first_thz": 191.30625, "spacing_ghz": 12.5}
    assert made["modes"][-1]["name"] == "800G"
    assert made["optics"]["neighbours"] == "same"
    assert [node["regenerators"] for node in made["nodes"]] == [4, 4]


def test_flags_beat_the_grid_of_the_equipment(convert):
    for content in "from,to,km\na,b,80\n", network():
        made = convert(content, "--equipment", GENERIC, "--spacing-ghz", "50")
        assert (made["colours"], made["grid"]["first_thz"]) == (96, 191.325)
        made = convert(content, "--equipment", GENERIC, "--colours", "40")
        assert (made["colours"], made["grid"]["spacing_ghz"]) == (40, 12.5)


def test_a_link_keeps_its_frequencies_on_the_new_grid(convert):
    # Colours 2 and 3 are 191.375 to 191.475 THz; slot 1 starts at 191.3.
    made = convert(network(link={"colours": [2, 3]}), "--equipment", GENERIC)
    assert made["links"][0]["colours"] == ["7-14"]


def test_equipment_replaces_only_what_it_has(convert, equipment):
    made = convert(network(optics={"margin_db": 3}),
                   *equipment(library={"modes": [REACH]}))
    assert (made["modes"], made["optics"]["margin_db"]) == ([REACH], 3)
    made = convert(network(), *equipment(library={"optics": {"margin_db": 1}}))
    assert (made["modes"], made["optics"]["margin_db"]) == ([MODE], 1)
    assert made["colours"] == 96


def test_flags_without_equipment(convert):
    assert convert(network(), "--neighbours", "same")["optics"][
        "neighbours"] == "same"
    assert "regenerators" not in convert(
        network(node={"regenerators": 2}), "--regenerators", "0")["nodes"][0]
    convert.refuses("a b 1\n", None, "needs --equipment",
                    flags=["--neighbours", "same"])


def test_bit_rates_become_modes_with_a_reach(convert, equipment):
    made = convert("from,to,km\na,b,80\n", *equipment(library={"100": [
        {"QPSK": {"slots": 4, "reach": 2720}},
        {"BPSK": [{"L": {"slots": 9, "reach": 1}},
                  {"C": {"slots": 8, "reach": 5520}}]}]}))
    assert made["modes"] == [
        {"name": "100G/QPSK", "gbps": 100, "width_ghz": 50, "reach_km": 2720},
        {"name": "100G/BPSK", "gbps": 100, "width_ghz": 100, "reach_km": 5520}]
    assert "optics" not in made


def test_gnpy_library(convert, equipment):
    made = convert(gnpy(fibre()), *equipment())
    assert made["modes"] == [{
        "name": "T/a, b", "gbps": 400, "width_ghz": 75, "gbaud": 64,
        "required_osnr_db": 20, "tx_osnr_db": 35, "cost": 2,
        "band_thz": [192, 196], "penalties": {
            "cd_ps_nm": [[9000, 0.5]], "pdl_db": [[1, 0], [3, 1]]}}]
    assert (made["colours"], made["grid"]["first_thz"]) == (320, 192.00625)

    optics = made["optics"]
    assert optics["margin_db"] == 2 and optics["roadm"]["power_dbm"] == -19
    assert optics["design"].items() >= {
        "power_dbm": 1, "channels": 80, "max_span_km": 120, "ageing_db": 1,
        "min_offset_db": -1, "max_offset_db": 1}.items()
    assert optics["fibres"] == [{
        "name": "G652", "loss_db_per_km": 0.2, "dispersion_ps_nm_km": 17,
        "effective_area_um2": pytest.approx(80, abs=0.001),
        "pmd_ps_sqrt_km": pytest.approx(0.0316228)}]
    line, fixed, two, fitted = optics["amplifiers"]
    assert (fixed["pmd_ps"], two["stages"]) == (2, ["fixed", "line"])
    assert fitted["coefficients"] == SIDE["nf_fit_coeff"]
    assert fitted["band_thz"] == [191.4, 196.1]
    assert convert(made) == made
    contract.check(made, "Network")


def test_the_yang_form_gives_the_same(convert, equipment):
    def quoted(value):
        if isinstance(value, dict):
            return {key: quoted(item) for key, item in value.items()}
        if isinstance(value, list):
            return [quoted(item) for item in value]
        return repr(value) if type(value) in (int, float) else value

    library = quoted(LIBRARY)
    library["Span"][0]["delta_power_range_dict_db"] = dict(zip(
        ["min_value", "max_value", "step"],
        library["Span"][0].pop("delta_power_range_db")))
    plain = convert(gnpy(edfa(), fibre(), params={
        "per_degree_pch_out_db": {"e": -17}}), *equipment())
    yang = quoted(gnpy(edfa(delta_p=[None]), fibre(), params={
        "per_degree_power_targets": [
            {"degree_uid": "e", "per_degree_pch_out_db": -17}]}))
    assert convert({"gnpy-network-topology:topology": yang}, *equipment(
        library={"gnpy-eqpt-config:equipment": library})) == plain
    assert plain["links"][0]["line"][0] == {"kind": "launch", "power_dbm": -17}


def test_gnpy_lines(convert, equipment):
    content = gnpy(
        edfa(gain_target=18, delta_p=1, out_voa=2, in_voa=0.5),
        fibre(con_in=0.3, con_out=None, att_in=1, pmd_coef=0,
              lumped_losses=[{"position": 9, "loss": 0.5},
                             {"position": 20, "loss": 0.25}]),
        {"uid": "s", "type": "Fused"},
        {"uid": "p", "type": "Edfa", "variety_list": ["fixed"]})
    amplifier = {"kind": "amplifier", "type": "line", "attenuator_in_db": 0.5,
                 "attenuator_out_db": 2}
    assert convert(content, *equipment())["links"][0]["line"] == [
        {**amplifier, "power_offset_db": 1},
        {**FIBRE, "type": "G652", "loss_db_per_km": 0.21, "pmd_ps_sqrt_km": 0,
         "connector_in_db": 0.3, "attenuator_db": 1, "lumped_loss_db": 0.75},
        {"kind": "splice", "loss_db": 1},
        {"kind": "amplifier", "choices": ["fixed"]}]

    by_gain = equipment(lambda e: e["Span"][0].update(power_mode=False))
    assert convert(content, *by_gain)["links"][0]["line"][0] == {
        **amplifier, "gain_db": 18}
    assert "line" not in convert(content)["links"][0]


def test_gnpy_roadms(convert, equipment):
    made = convert(gnpy(fibre(length=300), type_variety="detailed", params={
        "restrictions": {"booster_variety_list": ["fixed"]},
        "per_degree_psd_out_mWperSlotWidth": {
            "Edfa_booster_A_to_f_(1/3)": 2e-4}}), *equipment())
    a, b = made["nodes"]
    assert a["roadm"].items() >= {
        "power_mw_per_gbaud": 3e-4, "add_drop_osnr_db": 30,
        "add": {"osnr_db": 41, "pmd_ps": 1, "pdl_db": 0},
        "boosters": ["fixed"]}.items()
    assert "roadm" not in b
    assert made["links"][0]["line"][0] == {"kind": "launch",
                                           "power_mw_per_ghz": 2e-4}


@pytest.mark.parametrize("content, words", [
    (gnpy({**fibre(), "type": "RamanFiber"}), '"f": Raman pumps'),
    (gnpy(edfa(tilt_target=-1), fibre()), '"e": tilt'),
    (gnpy(edfa("fitted"), fibre()), '"fitted": ripple'),
    (gnpy(fibre(loss_coef=None)), '"f": it has no "loss_coef"'),
    (gnpy(fibre(loss_coef={"value": [0.2, 0.3]})), '"f": loss that varies'),
    (gnpy(fibre(dispersion_slope=60)), '"f": dispersion that varies'),
    (gnpy({"uid": "m", "type": "Multiband_amplifier"}, fibre()),
     '"m": several bands'),
    (gnpy(fibre(), params={"per_degree_pch_out_db": {"typo": -9}}),
     '"typo": a ROADM has a power'),
    (gnpy(fibre(), params={"per_degree_impairments": [{}]}),
     '"A": impairments by degree'),
])
def test_what_is_not_modelled_is_named(convert, equipment, content, words):
    convert(gnpy(fibre()), *equipment())
    assert words not in convert.report
    convert(content, *equipment())
    assert words in convert.report


@pytest.mark.parametrize("content, words", [
    (gnpy(edfa("lime")),
     'element "e": unknown amplifier type "lime"; did you'),
    (gnpy({**fibre(), "type_variety": "x"}),
     'element "f": unknown fibre type'),
    (gnpy(fibre(loss_coef="low")),
     'element "f": "loss_coef" must be a number'),
    (gnpy(fibre(con_in=-1)), 'element "f": "con_in" must be from 0 to 60'),
    (gnpy(fibre(), type_variety="x"), 'element "A": unknown ROADM type "x"'),
    (gnpy({**edfa("line"), "operational": [{"out_voa": 3}]}, fibre()),
     'element "e": "operational" must be an object'),
    (gnpy({**edfa("line"), "variety_list": "line"}, fibre()),
     'element "e": "variety_list" must be a list'),
    (gnpy(fibre(), params=[{"target_pch_out_db": -25}]),
     'element "A": "params" must be an object'),
    (gnpy(fibre(), params={"per_degree_pch_out_db": [-25]}),
     'element "A": "per_degree_pch_out_db" must be an object'),
    (gnpy(fibre(), params={"restrictions": ["line"]}),
     'element "A": "restrictions" must be an object'),
])
def test_a_bad_gnpy_element_is_named(convert, equipment, content, words):
    convert.refuses(content, None, words, flags=equipment())


@pytest.mark.parametrize("edit, words", [
    (lambda e: e["Edfa"][0].pop("nf_max"), 'Edfa "line": "nf_max" is missing'),
    (lambda e: e["Edfa"][0].update(type_def="x"), 'Edfa "line": "type_def"'),
    (lambda e: e["Edfa"][2].update(preamp_variety="x"),
     'type "two": unknown amplifier type "x"'),
    (lambda e: e["Edfa"][3].update(advanced_config_from_json="gone.json",
                                   allowed_for_design=True), "gone.json"),
    (lambda e: e["Fiber"][0].update(dispersion=17),
     'Fiber "G652": "dispersion" must be from -0.0003 to 0.0003, not 17'),
    (lambda e: e["Transceiver"][0]["mode"][0].pop("OSNR"),
     'Transceiver "T": mode "a, b": "OSNR" is missing'),
    (lambda e: e.clear(), "--equipment takes"),
])
def test_a_bad_library_entry_is_named(convert, equipment, edit, words):
    convert("a b 80\n")
    flags = equipment(edit)
    done = run("lightpathctl", "convert", convert.path, *flags, status=None)
    assert done.returncode > 0 and done.stdout == ""
    assert f"{flags[1]}:" in done.stderr and words in done.stderr


def test_a_type_without_its_side_file_cannot_be_used(convert, equipment):
    flags = equipment(
        lambda e: e["Edfa"][3].update(advanced_config_from_json="gone.json"))
    convert(gnpy(fibre()), *flags)
    assert '"fitted" is left out' in convert.report
    convert.refuses(gnpy(edfa("fitted"), fibre()), None, 'element "e"',
                    '"fitted" needs its side file', "gone.json", flags=flags)


@pytest.mark.parametrize("more, words", [
    ({"penalties": [{"cd": 9000, "penalty_value": 1}]}, "a penalty that is"),
    ({"other_name": ["c"]}, '"other_name" is ignored')])
def test_what_a_mode_loses_is_named(convert, equipment, more, words):
    convert(gnpy(fibre()), *equipment())
    assert words not in convert.report
    convert(gnpy(fibre()), *equipment(
        lambda e: e["Transceiver"][0]["mode"][0].update(more)))
    assert f'"T/a, b": {words}' in convert.report


def test_no_light_passes_through_a_transceiver(convert, make_site):
    elements = [{"uid": "West", "type": "Roadm"},
                {"uid": "East", "type": "Roadm"},
                {"uid": "T", "type": "Transceiver"}]
    connections = []
    for a, b, km in ("West", "East", 80), ("West", "T", 7), ("T", "East", 9):
        elements.append(fibre(a + b, length=km))
        connections += [{"from_node": a, "to_node": a + b},
                        {"from_node": a + b, "to_node": b}]
    made = convert({"elements": elements, "connections": connections})
    assert [node["name"] for node in made["nodes"]
            if node.get("transit") is False] == ["T"]

    site = make_site(made)
    site.start()
    with site.client() as client:
        for target, km in ("East", 80), ("T", 7):
            answer = client.call("path.compute", source="West", target=target)
            assert answer["paths"][0]["km"] == km
