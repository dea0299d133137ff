package storage

import (
	"context"
	"embed"
	"fmt"
	"io/fs"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/tern/v2/migrate"
)

//go:embed migrations/*.sql
var migrationFiles embed.FS

const versionTable = "conesweep_schema_version"

// migrateSchema applies the migrations that the database lacks. Tern's advisory
// lock makes processes take turns.
func migrateSchema(ctx context.Context, conn *pgx.Conn) error {
	files, err := fs.Sub(migrationFiles, "migrations")
	if err != nil {
		return err
	}
	known, err := migrate.FindMigrations(files)
	if err != nil {
		return err
	}
	version, err := schemaVersion(ctx, conn)
	switch {
	case err != nil:
		return err
	case version > len(known):
		return fmt.Errorf("%w: its schema has version %d, and this program knows up to %d; upgrade this program",
			ErrNewerSchema, version, len(known))
	case version == len(known):
		return nil
	}
	migrator, err := migrate.NewMigrator(ctx, conn, versionTable)
	if err == nil {
		err = migrator.LoadMigrations(files)
	}
	if err == nil {
		err = migrator.Migrate(ctx)
	}
	if err != nil {
		return fmt.Errorf("migrate the schema from version %d to %d: %w", version, len(known), err)
	}
	return nil
}

// schemaVersion is the number of migrations applied so far.
func schemaVersion(ctx context.Context, conn *pgx.Conn) (version int, err error) {
	var exists bool
	if err := conn.QueryRow(ctx, `select to_regclass($1) is not null`, versionTable).Scan(&exists); err != nil || !exists {
		return 0, err
	}
	err = conn.QueryRow(ctx, `select coalesce(max(version), 0) from `+versionTable).Scan(&version)
	return version, err
}
