"""`python -m sim.compare`: several planners side by side in one video."""
