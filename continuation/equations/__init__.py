"""Expression graphs: parsing, derivatives, printing, and the kernels compiled from them."""
