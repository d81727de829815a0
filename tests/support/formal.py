"""What the extracted checker of the ratio says."""

from checkers.formal.judging import judge


def opinion(instance, records):
    return next(each for each in judge(instance, records) if each.id == "ratio")


def accepted(instance, records):
    found = opinion(instance, records)
    return found.status == "confirmed" or (found.status == "skipped" and "follows the rules" in found.detail)
