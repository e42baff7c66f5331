package interop;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.MigrationInfo;

/**
 * Runs one Flyway command with Flyway's default settings, so that a check can let the real Flyway
 * write a history, or judge one that Sestina wrote.
 */
public final class FlywayCommand {
    private static final String USAGE = """
            usage: FlywayCommand <migrate|validate|baseline|repair|info> <jdbc url> <folder> [flyway.key=value ...]
            The database's user and password are read from DB_USER and DB_PASSWORD.""";

    private FlywayCommand() {}

    public static void main(String[] arguments) {
        if (arguments.length < 3) {
            Console.exitWithUsage(USAGE);
        }
        Console.logWarningsOnly();

        String command = arguments[0];
        String url = arguments[1];
        String folder = arguments[2];
        Map<String, String> settings = parseSettings(List.of(arguments).subList(3, arguments.length));

        try {
            // The settings come last, so that `flyway.locations` can replace the folder.
            Flyway flyway = Flyway.configure()
                    .dataSource(url, System.getenv("DB_USER"), System.getenv("DB_PASSWORD"))
                    .locations("filesystem:" + folder)
                    .configuration(settings)
                    .load();
            run(command, flyway);
        } catch (FlywayException failure) {
            Console.exitWithFailure(failure);
        }
    }

    private static Map<String, String> parseSettings(List<String> pairs) {
        Map<String, String> settings = new HashMap<>();
        for (String pair : pairs) {
            String[] keyAndValue = pair.split("=", 2);
            // Flyway ignores a key without its prefix, and a check would then run with the wrong settings.
            if (keyAndValue.length != 2 || !pair.startsWith("flyway.")) {
                Console.exitWithUsage(USAGE);
            }
            settings.put(keyAndValue[0], keyAndValue[1]);
        }
        return settings;
    }

    private static void run(String command, Flyway flyway) {
        switch (command) {
            case "migrate" -> System.out.println("applied " + flyway.migrate().migrationsExecuted);
            case "validate" -> flyway.validate();
            case "baseline" -> flyway.baseline();
            case "repair" -> flyway.repair();
            case "info" -> printMigrations(flyway);
            default -> Console.exitWithUsage(USAGE);
        }
    }

    /** Prints a line for each migration, with tabs between version, description, type and state. */
    private static void printMigrations(Flyway flyway) {
        for (MigrationInfo migration : flyway.info().all()) {
            String version = migration.isVersioned() ? migration.getVersion().getVersion() : "";
            String type = migration.getType().name();
            String state = migration.getState().name();
            System.out.println(String.join("\t", version, migration.getDescription(), type, state));
        }
    }
}
