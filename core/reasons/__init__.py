"""Why a value is absent or in doubt. Every reason is worded here, in one module for each stage."""

from core.reasons.reason import Reason, code_of, for_reader, reason_json

__all__ = ["Reason", "code_of", "for_reader", "reason_json"]
