"""What the extracted checker of the ratio says, and instances to ask it about."""

from checkers.formal.judging import judge
from okverify.evidence.campaigns.sampling import INDEPENDENT, independent
from okverify.formats import from_document


def opinion(instance, records):
    return next(each for each in judge(instance, records) if each.id == "ratio")


def accepted(instance, records):
    found = opinion(instance, records)
    return found.status == "confirmed" or (found.status == "skipped" and "follows the rules" in found.detail)


def drawn(*strategies):
    """About 64 instances of each strategy, by turns."""
    batches = (independent(strategy, seed, INDEPENDENT) for seed in range(64 // INDEPENDENT) for strategy in strategies)
    instances = [from_document(document) for batch in batches for document in batch]
    assert len(instances) >= 50 * len(strategies)
    return instances
