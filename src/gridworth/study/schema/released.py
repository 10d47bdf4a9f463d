"""The names that format 1 had when it was released. Never add to them.

A study of that time may use any other name for a column, setting or table of its own. So under every other name, what
cannot be read is kept, warned of and not used, and a new column needs nothing more than its place in the schema.
"""

_OF_TYPES = (
    "kind type length_km failure_rate failure_rate_per_km repair_hours active_share switching_hours trip_probability "
    "normally_open transfer_probability isolation_hours corrective_cost temporary_rate temporary_rate_per_km recloses "
    "fuse_saving reclose_hours planned_rate planned_hours capacity_kw feeder installed weibull_shape "
    "weibull_scale_years weibull_length_km health_index calibration_factor ageing_per_year failure_shape "
    "repair_distribution repair_variation"
)
_COLUMNS = {
    "components": f"id from to {_OF_TYPES}",
    "sources": "id node capacity_kw",
    "loads": "id node customers average_kw cost_per_kw cost_per_kwh sector feeder",
    "types": _OF_TYPES,
    "nodes": "id x y",
    "periods": "id share load_factor failure_factor repair_factor",
    "damage": "sector hours cost_per_kw",
    "common_causes": "id component failure_rate repair_hours active_share",
    "levels": "id applies_to rate_factor repair_factor cost_per_year cost_per_km_year planned_rate planned_hours",
    "actions": "id applies_to rate_factor cost cost_per_km capacity",
    "decisions": "decision component action month last_month",
    "health_curves": "type health_index rate_factor",
    "settings": "name value",
    "assumptions": "subject text",
}
_SETTINGS = (
    "currency switching_hours momentary_minutes reclose_hours start_year horizon_months ageing_per_year "
    "load_growth_per_year discount_rate residual_years min_actions max_actions window_months window_capacity "
    "yearly_budget failure_shape repair_distribution repair_variation switching_distribution switching_variation "
    "format_version"
)

RELEASED_COLUMNS = {table: frozenset(names.split()) for table, names in _COLUMNS.items()}
RELEASED_SETTINGS = frozenset(_SETTINGS.split())
