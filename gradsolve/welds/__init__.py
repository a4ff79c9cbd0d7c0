"""What a weld is: its parts, its type, its toes and roots, and its detail in the codes."""
