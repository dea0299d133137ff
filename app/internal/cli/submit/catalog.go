package submit

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
)

// topic is a method or a family, as its help shows it.
type topic struct {
	name, summary string
	params        []solver.Param
	freeParams    bool // it takes parameters of any other name too
	apart         bool // it runs in another process
}

func algorithmTopic(a *solver.Algorithm) topic {
	return topic{a.Name, a.Summary, a.Params, a.FreeParams, a.Installed != nil}
}

func familyTopic(f *solver.Family) topic {
	return topic{name: f.Name, summary: f.Summary, params: f.Params}
}

const scalingNote = "\nEvery method also takes scaling: none (the default), or auto to run it on the equilibrated problem.\n"

const apartHeading = "\nThese run in another process, and need their interpreter or solver on the machine:\n"

func algorithmsCommand() *cobra.Command {
	return catalogCommand("algorithms", "methods", "stabilized-sqsdp", scalingNote, solver.Algorithms(), solver.FindAlgorithm, algorithmTopic)
}

func familiesCommand() *cobra.Command {
	return catalogCommand("families", "problem families", "nearest-correlation", "", solver.Families(), solver.FindFamily, familyTopic)
}

// catalogCommand lists all, and after them the note.
func catalogCommand[T any](name, what, example, note string, all []T, find func(string) (T, error), describe func(T) topic) *cobra.Command {
	cmd := &cobra.Command{
		Use:     name + " [NAME]",
		Short:   "List the " + what + ", or show the parameters of one",
		Example: fmt.Sprintf("  submit %s\n  submit %[1]s %s", name, example),
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			if len(arguments) == 1 {
				found, err := find(arguments[0])
				if err != nil {
					return cli.BadInput(err)
				}
				describe(found).print(cmd.OutOrStdout())
				return nil
			}
			var own, apart []topic
			for _, one := range all {
				t := describe(one)
				if t.apart {
					apart = append(apart, t)
				} else {
					own = append(own, t)
				}
			}
			err := cmp.Or(listTopics(cmd.OutOrStdout(), "", own), listTopics(cmd.OutOrStdout(), apartHeading, apart))
			fmt.Fprint(cmd.OutOrStdout(), note)
			fmt.Fprintf(cmd.ErrOrStderr(), "\nFor parameters, defaults and ranges: %s\n", hint.For(cmd).Command(name, "NAME"))
			return err
		},
	}
	for _, one := range all {
		cmd.ValidArgs = append(cmd.ValidArgs, describe(one).name)
	}
	return cmd
}

func listTopics(out io.Writer, heading string, topics []topic) error {
	if len(topics) == 0 {
		return nil
	}
	fmt.Fprint(out, heading)
	table := display.NewTable(out, display.Left(""), display.Left(""))
	for _, t := range topics {
		table.Row(t.name, t.summary)
	}
	return table.Flush()
}

func (t topic) print(out io.Writer) {
	fmt.Fprintf(out, "%s\n\n", display.Escape(t.name+": "+t.summary))
	if len(t.params) == 0 && !t.freeParams {
		fmt.Fprintln(out, "It has no parameters.")
	}
	for _, p := range t.params {
		heading := fmt.Sprintf("%s: %s; %s", p.Name, p.Allowed(), describeDefault(p))
		fmt.Fprintf(out, "  %s\n      %s\n", display.Escape(heading), display.Escape(p.Doc))
	}
	if t.freeParams {
		fmt.Fprintf(out, "  any other name: %s\n      the method gets it as you set it\n", solver.Param{Kind: solver.KindFree}.Allowed())
	}
}

func describeDefault(p solver.Param) string {
	var text string
	switch {
	case p.Required:
		text = "required"
	case p.SweepAll:
		text = "a spec without it sweeps them all"
	case p.Default.Kind() == "":
		text = "optional"
	default:
		text = "default " + p.Default.String()
	}
	if p.Unless != "" {
		text += "; not used with " + p.Unless
	}
	return text
}
