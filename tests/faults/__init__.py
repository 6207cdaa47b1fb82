"""A seeded fault run: `make faults ARGS="--faults 100 --seed 7"`. The tests run a short one."""
