"""Models as other programs name them, and the choice of one for a family."""

import random

import pytest

from supergenetree import InputError
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.model_names import MATRIX_NAMED
from supergenetree.likelihood.sequences import choose_model

DNA = {"a": "acgtn-RY" * 9, "b": "ACGU" * 18}
PROTEIN = {"a": "MACGTLLK", "b": "MACGT-EK"}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("hky85+g", "HKY+F+G4"),
        ("K2P+G4+I", "K80+I+G4"),
        ("JC+F", "F81+F"),
        ("K80+FC", "HKY+F"),
        ("K80+FO", "HKY+FO"),
        ("GTR+FQ", "SYM"),
        ("TrN+FE", "TNe"),
        ("K81uf+R", "K3Pu+F+R4"),
        ("TPM2+F+R10", "TPM2u+F+R10"),
        ("TIM2+G4", "TIM2+F+G4"),
        ("TIM2{1.1,2.2,3.3}+G4{0.5}", "TIM2+F+G4"),
        ("TIM2+G4m", "TIM2e+G4"),
        ("TIM1{1/2.5/0.7/3}, noname = 1-99", "TIMe"),
        ("TIM3uf{1/2.5/0.7/3}+FC+G4m{0.3}", "TIM3+F+G4"),
        ("GTR{1/2/3/4/5/1}+FU{0.1/0.2/0.3/0.4}+IU{1e-06}+G4m{0.4}, p = 1-90", "GTR+FO+I+G4"),
        ("GTR{1,2,1e+02,4,5}+F{0.1,0.2,0.3,0.4}+R2{0.5,0.1,0.5,1.9}", "GTR+F+R2"),
        ("LG+R2{0.1/1.9}{0.5/0.5}+BU{1.0}", "LG+R2"),
        ("Q.PLANT+F+I+I+R5", "Q.plant+F+I+R5"),
        ("JTT-DCMut+FU+G8", "JTTDCMut+G8"),
        ("WAG+FQ", "WAG+FQ"),
        ("GTRGAMMA", "GTR+F+G4"),
        ("GTRGAMMAIX", "GTR+FO+I+G4"),
        ("PROTGAMMAILGF", "LG+F+I+G4"),
        ("PROTGAMMADAYHOFF", "Dayhoff+G4"),
    ],
)
def test_other_programs_names(written, meant):
    assert str(Model.parse(written)) == meant


def test_every_name_that_we_print_reads_back():
    rng = random.Random(1)
    for matrix in MATRIX_NAMED:
        for frequencies in ("", "+F", "+FO", "+FQ"):
            model = Model.parse(matrix + frequencies + rng.choice(("", "+I", "+G", "+I+R7")))
            assert Model.parse(str(model)) == model


@pytest.mark.parametrize(
    ("lacking", "nearest"),
    [
        ("C20", "LG+G4"),
        ("WAG+C60+F+R4", "WAG+F+R4"),
        ("LG4X", "LG+R4"),
        ("PROTGAMMALG4M", "LG+G4"),
        ("NQ.bird+I", "Q.bird+I"),
        ("GY+F3X4+G4", "GTR+F+G4"),
        ("KOSI07_GY1KTS+F+R3", "GTR+F+R3"),
        ("RY5.6b+G", "GTR+F+G4"),
        ("GTRCAT", "GTR+F+G4"),
        ("GTR+G4a+IC", "GTR+F+I+G4"),
        ("HKY+ASC+G", "HKY+F+G4"),
        ("GTR+FO*H4", "GTR+FO+R4"),
        ("GTR+G4+R4", "GTR+F+G4"),
        ("LG+F+FO", "LG+F"),
        ("LG+G1", "LG"),
        ("LG+R64", "LG+R4"),
        ("LG+", "LG"),
        ("HYK+G", "HKY+F+G4"),
        ("GTR{rates.txt}", "GTR+F"),
    ],
)
def test_a_model_that_we_lack_is_refused_with_the_nearest(lacking, nearest):
    with pytest.raises(InputError) as refusal:
        choose_model(lacking, DNA)
    assert str(refusal.value).endswith(f"{lacking!r} is not one of ours; the nearest is {nearest}")


@pytest.mark.parametrize("name", ["HKY; rm -r .", "BIN", "+G", ""])
def test_what_is_like_no_model_is_refused(name):
    with pytest.raises(InputError, match="not one of ours; try GTR"):
        Model.parse(name)


@pytest.mark.parametrize(
    ("setting", "sequences", "own", "used", "note"),
    [
        ("auto", DNA, "", "HKY+F+G4", ""),
        ("auto", PROTEIN, "", "LG+G4", ""),
        ("AUTO", DNA, "TVMe+R3{0.1,2}", "TVMe+R3", ""),
        ("WAG", PROTEIN, "C20", "WAG", ""),
        ("WAG+G{0.5}", PROTEIN, "", "WAG+G4", "were refitted"),
        ("auto", PROTEIN, "JTT+C20+G4{0.7}", "JTT+G4", "JTT+C20+G4, is not one of ours"),
        ("auto", PROTEIN, "my_matrix.dat", "LG+G4", "is not one of ours, so LG+G4"),
        ("auto", DNA, "LG+R4", "HKY+F+G4", "LG+R4, is not for nucleotides"),
    ],
)
def test_the_setting_comes_first_and_then_the_familys_own(setting, sequences, own, used, note):
    model, said = choose_model(setting, sequences, own)
    assert (str(model), note in said, bool(said)) == (used, True, bool(note))
