"""The device that the clinic uses, as the settings keep it."""

from clinician_app.workspace import Workspace
from device.connection import Connection
from device.profiles import Profile
from device.profiles.tables import profile_from_table


def remembered_connection(workspace: Workspace) -> Connection:
    return Connection.from_json(workspace.records.preferences.get("connection", {}))


def remembered_profiles(workspace: Workspace) -> dict[str, Profile | None]:
    """By kind of device, so that one box's sensor check is never applied to another."""
    tables = workspace.records.preferences.get("device_profiles", {})
    return {device: profile_from_table(table) for device, table in tables.items() if table}


def remember_connection(workspace: Workspace, connection: Connection) -> None:
    preferences = workspace.records.preferences
    stored = connection.to_json()
    tables = preferences.get("device_profiles", {}) | {connection.device: stored["profile"]}
    preferences.set("connection", stored)
    preferences.set("device_profiles", tables, audit=False)
