"""A study's statistics, on plain values. statsmodels and scipy load on first use."""
