"""The paper's simulations on a grid, and their figures. No verdict reads them."""
