"""Campaigns: every fault on every part in every phase of a scenario, on plants drawn within tolerances."""

from twin.campaign.campaign import Campaign
from twin.campaign.cases import Case, Outcome

__all__ = ["Campaign", "Case", "Outcome"]
