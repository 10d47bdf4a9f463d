"""What each figure is called in the page and the workbook, and its unit. ¤ stands for the study's currency."""

_A_YEAR, _PER_CUSTOMER = "¤/year", "per customer and year"

_HEADINGS = {
    "id": ("Id", ""),
    "saifi": ("SAIFI", "interruptions/year"),
    "saidi": ("SAIDI", "h/year"),
    "maifi": ("MAIFI", "interruptions/year"),
    "caidi": ("CAIDI", "h"),
    "caifi": ("CAIFI", "interruptions/year"),
    "asai": ("ASAI", "share of time"),
    "asui": ("ASUI", "share of time"),
    "eens_kwh": ("Energy not supplied", "kWh/year"),
    "aens_kwh": ("AENS", f"kWh {_PER_CUSTOMER}"),
    "failure_rate": ("Failure rate", "1/year"),
    "momentary_rate": ("Momentary rate", "1/year"),
    "planned_rate": ("Planned rate", "1/year"),
    "outage_hours": ("Outage time", "h/year"),
    "planned_hours": ("Planned outage time", "h/year"),
    "mean_duration_hours": ("Mean duration", "h"),
    "hazard": ("Hazard", "¤/failure"),
    "repair": ("Repair index", "¤/year per repair hour"),
    "potential": ("Potential", _A_YEAR),
    "share": ("Share of potential", "%"),
    "gap": ("Gap", "%"),
    "scale": ("Scale", ""),
    "cost": ("Cost", "¤"),
    "action_cost": ("Action cost", "¤"),
    "outage_cost": ("Outage cost", "¤"),
    "residual_value": ("Residual value", "¤"),
    "labels": ("Answers", ""),
    "faults": ("Calculated, faults", ""),
    "planned_outages": ("Calculated, planned outages", ""),
    "share_interrupted": ("Customers interrupted in a year", "%"),
    "share_often_interrupted": ("Customers with more than 3 interruptions", "%"),
    "share_long_interrupted": ("Customers with an interruption over 12 h", "%"),
    "spending": ("Change in spending", _A_YEAR),
    "outages": ("Change in repairs and interruptions", _A_YEAR),
    "maintenance_change": ("Maintenance cost, change from today", _A_YEAR),
    "total_change": ("Total cost, change from today", _A_YEAR),
    "cost_per_year": ("Running cost", _A_YEAR),
    "net_present_value": ("Net present value", "¤"),
    "payback_years": ("Payback", "years"),
    "chance": ("Chance that it pays", "%"),
    "sure": ("Pays in nearly every case", ""),
    "sure_items": ("Items that pay in nearly every case", ""),
    "low": ("Net saving, 90 % from", _A_YEAR),
    "high": ("Net saving, 90 % to", _A_YEAR),
    "interval_low": ("90 % interval, from", ""),
    "interval_high": ("90 % interval, to", ""),
    "few_events": ("Rests on few years", ""),
    "share_of_years": ("Share of years", "%"),
}
_INDICES = ("saifi", "saidi")
_MONEY_A_YEAR = ("saving", "saving_alone", "maintenance_saving", "net_saving", "objective", "bound")


def heading(key: str, currency: str, *, yearly: bool = True) -> tuple[str, str]:
    """The title and the unit of a column. Money is a sum, not a yearly figure, where `yearly` is false."""
    measure, _, suffix = key.rpartition("_")
    if measure and suffix in ("hazard", "repair", "potential"):
        title, unit = heading(measure, currency)
        per = {"hazard": " per failure a year", "repair": " per repair hour", "potential": ""}[suffix]
        return f"{title}: {suffix}", unit + per
    if suffix == "error" or key.startswith("baseline_"):
        title, unit = heading(key.removesuffix("_error").removeprefix("baseline_"), currency, yearly=yearly)
        return f"{title}, {'standard error' if suffix == 'error' else 'doing nothing'}", unit
    if key not in _HEADINGS and (index := next((part for part in key.split("_") if part in _INDICES), None)):
        title = key.replace("_", " ").replace(index, index.upper())
        return title[0].upper() + title[1:], _HEADINGS[index][1]
    is_money = key.endswith("_cost") or key in _MONEY_A_YEAR
    title, unit = _HEADINGS.get(key, (key.replace("_", " ").capitalize(), (_A_YEAR if yearly else "¤") * is_money))
    return title, unit.replace("¤", currency or "money")
