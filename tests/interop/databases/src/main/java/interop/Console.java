package interop;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.core.ConsoleAppender;
import org.slf4j.LoggerFactory;

/** What the commands share, so that a check can rely on their output and exit status. */
final class Console {
    private Console() {}

    /** Sends only warnings and errors to standard error, so that the log doesn't bury a command's answer. */
    static void logWarningsOnly() {
        // Liquibase logs through the JDK.
        java.util.logging.Logger.getLogger("").setLevel(java.util.logging.Level.WARNING);

        // Flyway logs through Logback, which by default writes every debug message to standard output.
        Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
        root.setLevel(Level.WARN);
        if (root.getAppender("console") instanceof ConsoleAppender<?> appender) {
            appender.setTarget("System.err");
            appender.start();
        }
    }

    /** Status 1 means that the tool itself refused or failed. */
    static void exitWithFailure(Exception failure) {
        System.err.println(failure.getMessage());
        System.exit(1);
    }

    /** Status 2 keeps a mistyped command from passing for a refusal that a check expects. */
    static void exitWithUsage(String usage) {
        System.err.println(usage);
        System.exit(2);
    }
}
