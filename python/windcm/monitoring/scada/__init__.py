"""The turbine stage for SCADA columns: temperatures and slow vibration."""
