package suggest

import "testing"

func TestHint(t *testing.T) {
	known := []string{"sigma0", "tolerance", "stabilized-sqsdp", "n"}
	for name, want := range map[string]string{
		"sigma":      `did you mean "sigma0"?`,
		"Tolreance":  `did you mean "tolerance"?`,
		"sqsdp":      `did you mean "stabilized-sqsdp"?`,
		"N":          `did you mean "n"?`,
		"x":          "choose from sigma0, tolerance, stabilized-sqsdp, n",
		"iterations": "choose from sigma0, tolerance, stabilized-sqsdp, n",
	} {
		if got := Hint(name, known); got != want {
			t.Errorf("Hint(%q) = %s, want %s", name, got, want)
		}
	}
}
