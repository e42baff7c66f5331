package interop;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import liquibase.Scope;
import liquibase.command.CommandScope;
import liquibase.resource.CompositeResourceAccessor;
import liquibase.resource.DirectoryResourceAccessor;
import liquibase.resource.ResourceAccessor;

/**
 * Runs one Liquibase command on a folder of formatted SQL files, so that a check can let the real
 * Liquibase write a history, or judge one that Sestina wrote.
 */
public final class LiquibaseCommand {
    private static final String USAGE = """
            usage: LiquibaseCommand <update|validate|status> <jdbc url> <folder>
            The database's user and password are read from DB_USER and DB_PASSWORD.""";

    private static final Set<String> COMMANDS = Set.of("update", "validate", "status");

    private static final String MASTER_CHANGELOG = """
            databaseChangeLog:
              - includeAll:
                  path: '%s/'
                  endsWithFilter: .sql
            """;

    private LiquibaseCommand() {}

    public static void main(String[] arguments) {
        if (arguments.length != 3 || !COMMANDS.contains(arguments[0])) {
            Console.exitWithUsage(USAGE);
        }
        Console.logWarningsOnly();

        // Liquibase reports each command to its makers unless it is told not to.
        System.setProperty("liquibase.analytics.enabled", "false");

        String command = arguments[0];
        String url = arguments[1];
        try {
            run(command, url, Path.of(arguments[2]).toRealPath());
        } catch (Exception failure) {
            Console.exitWithFailure(failure);
        }
    }

    /**
     * Liquibase records a file by its path below the place where it searches. Searching the folder's
     * parent gives {@code postgres/001-books.sql}: as in a real project, the path starts with a folder,
     * and it is the same in every checkout.
     */
    private static void run(String command, String url, Path folder) throws Exception {
        Path master = writeMasterChangelog(folder);
        CommandScope liquibase = new CommandScope(command)
                .addArgumentValue("changelogFile", master.getFileName().toString())
                .addArgumentValue("url", url)
                .addArgumentValue("username", System.getenv("DB_USER"))
                .addArgumentValue("password", System.getenv("DB_PASSWORD"));

        ResourceAccessor searchPath = new CompositeResourceAccessor(
                new DirectoryResourceAccessor(master.getParent()),
                new DirectoryResourceAccessor(folder.getParent()));
        Scope.child(Map.of(Scope.Attr.resourceAccessor.name(), searchPath), liquibase::execute);
    }

    /** The changelog goes in a temporary folder, so that the folder under test stays as it is. */
    private static Path writeMasterChangelog(Path folder) throws IOException {
        Path temporary = Files.createTempDirectory("liquibase");
        temporary.toFile().deleteOnExit();

        Path master = temporary.resolve("master.yaml");
        master.toFile().deleteOnExit();

        String nameInYaml = folder.getFileName().toString().replace("'", "''");
        return Files.writeString(master, MASTER_CHANGELOG.formatted(nameInYaml));
    }
}
