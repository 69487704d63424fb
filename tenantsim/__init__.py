"""How much can a property portfolio lose when its tenants default or leave?"""
