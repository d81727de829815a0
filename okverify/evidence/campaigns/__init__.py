"""Seeded campaigns of generated instances, each run through the algorithms and all the checkers."""

from okverify.evidence.campaigns.running import probe, run_campaign
from okverify.evidence.campaigns.storage import load_campaign
from okverify.evidence.campaigns.summary import Campaign

__all__ = ["Campaign", "load_campaign", "probe", "run_campaign"]
