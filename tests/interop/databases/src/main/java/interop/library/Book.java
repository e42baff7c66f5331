package interop.library;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import jakarta.persistence.Version;

/** A row of {@code books}. It maps only columns that V2 made, so the service starts without the later migrations. */
@Entity
@Table(name = "books")
public class Book {
    @Id
    @GeneratedValue(strategy = GenerationType.IDENTITY)
    private Long id;

    private String title;

    private boolean available;

    /** Hibernate starts this at 0, and adds 1 with each update that changes the row. */
    @Version
    private Long version;

    /** Hibernate needs this to load a row. */
    protected Book() {}

    Book(String title, boolean available) {
        this.title = title;
        this.available = available;
    }

    void update(String title, boolean available) {
        this.title = title;
        this.available = available;
    }

    public Long getId() {
        return id;
    }

    public String getTitle() {
        return title;
    }

    public boolean isAvailable() {
        return available;
    }

    public Long getVersion() {
        return version;
    }
}
