"""The echo state network, and the moving limits that judge its errors."""
