"""What each category means, summarised from FERC's "Qualitative Risk Analysis" slides."""

SOURCE = 'Categories, fatality rates and colours follow the FERC workshop slides "Qualitative Risk Analysis".'

PFMA = {
    "I": "Highlighted",
    "II": "Considered, not highlighted",
    "III": "More information needed",
    "IV": "Ruled out",
}

# The annual probability, the evidence, and the return period in years of a load that would probably trigger the mode.
LIKELIHOOD = {
    "Remote": ("under 1E-6", "Impossible, or needs several very unlikely events", "over 1,000,000"),
    "Very Low": ("1E-6 to 1E-5", "Conceivable, with no convincing sign of a flaw", "200,000 to 1,000,000"),
    "Low": ("1E-5 to 1E-4", "A known flaw; indirect evidence leans to unlikely", "20,000 to 100,000"),
    "Moderate": ("1E-4 to 1E-3", "A known flaw; indirect evidence leans to likely", "2,000 to 10,000"),
    "High": ("1E-3 to 1E-2", "Strong signs that it has occurred, or will", "200 to 1,000"),
    "Very High": ("over 1E-2", "Direct signs that it is under way, or about to be", "under 100"),
}

# The life loss, and what usually goes with it.
CONSEQUENCE = {
    "0-6": ("under 1", "No life loss is expected"),
    "7": ("1 to 10", "Scattered houses or visitors; $50M to $100M; local disruption; recovery within a year"),
    "8": ("10 to 100", "A nearby town; $100M to $500M; regional disruption; recovery in 1 to 2 years"),
    "9": ("100 to 1,000", "Many people near the dam; $500M to $1B; several regions; recovery in 2 to 5 years"),
    "10": ("1,000 to 10,000", "Over $1B; several states; some lasting harm to nature; recovery in 5 to 10 years"),
    "11": ("over 10,000", "A large population; over $10B; up to national disruption; recovery in 10 to 20 years"),
}

CONFIDENCE = {
    "high": "More information would hardly change it.",
    "moderate": "More information might change it.",
    "low": "More information would probably change it.",
}

UNIT_NAMES = {
    "US": {"depth": "ft", "dv": "ft²/s", "breach_flow": "cfs", "top_width": "ft"},
    "SI": {"depth": "m", "dv": "m²/s", "breach_flow": "m³/s", "top_width": "m"},
}
