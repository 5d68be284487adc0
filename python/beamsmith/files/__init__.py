"""What beamsmith stores and hands on: specs, designs, checkpoints and exports."""
