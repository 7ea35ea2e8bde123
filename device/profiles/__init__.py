"""Profiles: one TOML file that describes a box's frame, its sensors, or both."""

from device.profiles.profile import Profile, ProfileChannel
from device.profiles.toml import profile_text, read_profile, write_profile

__all__ = ["Profile", "ProfileChannel", "profile_text", "read_profile", "write_profile"]
