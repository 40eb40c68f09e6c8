"""`windcm init`: drafting a farm file from a folder of recordings and SCADA exports."""
