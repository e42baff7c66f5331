package interop.migrations;

import java.sql.SQLException;
import java.sql.Statement;
import org.flywaydb.core.api.migration.BaseJavaMigration;
import org.flywaydb.core.api.migration.Context;

/**
 * A migration written in Java, which leaves a row in the history that no SQL file explains.
 *
 * <p>It runs only when {@code flyway.locations} includes {@code classpath:interop/migrations}. Flyway
 * reads the version and the description from the name of the class.
 */
public class V2_5__Trim_titles extends BaseJavaMigration {
    @Override
    public void migrate(Context context) throws SQLException {
        try (Statement statement = context.getConnection().createStatement()) {
            statement.executeUpdate("UPDATE books SET title = TRIM(title)");
        }
    }
}
