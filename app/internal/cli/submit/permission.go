package submit

import (
	"context"
	"fmt"
	"strings"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/storage"
)

// refusePrograms is the error of a command that would have to run programs which only the database has.
func refusePrograms(what string, names ...string) error {
	const most = 5
	if len(names) > most {
		names = append(names[:most:most], "others")
	}
	return cli.BadInput(fmt.Errorf("%s needs the code in %s, which comes from the database and would run here with all your rights. "+
		"If you trust it, add --allow-programs", what, strings.Join(names, ", ")))
}

// checkPermission refuses a stored sweep whose programs this command's own worker would wait for in vain.
func (s *submission) checkPermission(ctx context.Context, stored storage.Sweep, retrying bool) error {
	if s.cfg.AllowPrograms || !s.services.OwnsTemporal {
		return nil
	}
	if standing, err := s.Store.Progress(ctx, stored); err != nil || standing.Done() && !retrying {
		return err
	}
	names, err := activities.ProgramsToRun(ctx, s.Store, stored, retrying)
	if err != nil || len(names) == 0 {
		return err
	}
	return refusePrograms(fmt.Sprintf("sweep %q", stored.Name), names...)
}

// continuing returns the hints for resume and retry, which need the permission that this command had.
func (s *submission) continuing() hint.Commands {
	if s.services.OwnsTemporal && (s.cfg.AllowPrograms || len(s.grant.Programs) > 0) {
		return s.hints.AllowingPrograms()
	}
	return s.hints
}
