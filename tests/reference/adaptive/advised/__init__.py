"""Trees whose flags take their chances from networks: format-learned.md, "Advised coding"."""
