"""What generated code calls. The parts that it needs are copied into it as text."""
