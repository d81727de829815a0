"""All seeded faults."""

import difflib

from algorithms.model.errors import InputError
from okverify.evidence.mutants import answers, fault_tolerant, iterative, paths, radii
from okverify.evidence.mutants.mutant import Mutant

MUTANTS: dict[str, Mutant] = {
    mutant.id: mutant for family in (iterative, radii, fault_tolerant, paths, answers) for mutant in family.MUTANTS
}


def mutant_named(name: str) -> Mutant:
    if name not in MUTANTS:
        nearest = difflib.get_close_matches(name, MUTANTS, n=1)
        hint = (
            f'did you mean "{nearest[0]}"?' if nearest else "`okverify mutants` lists them; your own is MODULE:OBJECT"
        )
        raise InputError(f'--variant: no seeded fault is called "{name}": {hint}')
    return MUTANTS[name]
