"""How a design fares on imperfect hardware: errors → builds → readings → statistics."""
