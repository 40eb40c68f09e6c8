"""SCADA exports and failure logs."""
