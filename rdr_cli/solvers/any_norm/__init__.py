"""Recovery by any norm of `norms/`: from products with the map, or from its entries."""
