"""Tables that list the stock: bars, sheets, rolls, cartons or pallets."""
