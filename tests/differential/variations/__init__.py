"""Every way in which a case departs from a plain sound one: faults, and their sound twins."""

# Importing a module registers its variations.
from . import crl_issuers, crl_scopes, crl_status, names, paths, policies, tokens  # noqa: F401
from .registry import VARIATIONS, Effect, Variation

__all__ = ["VARIATIONS", "Effect", "Variation"]
