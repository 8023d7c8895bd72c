"""What is known of a processor: its qubits, its pairs and their errors."""
