"""Gates, circuits made of them, and the bridge to Qiskit."""
