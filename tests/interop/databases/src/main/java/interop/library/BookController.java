package interop.library;

import java.util.List;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.domain.Sort;
import org.springframework.http.HttpStatus;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** The operations of {@code library/openapi.yaml}. */
@RestController
@RequestMapping("/books")
class BookController {
    private static final int MAX_TITLE_LENGTH = 255;

    private final BookRepository books;

    BookController(BookRepository books) {
        this.books = books;
    }

    @GetMapping
    List<Book> listBooks() {
        return books.findAll(Sort.by("id"));
    }

    @GetMapping("/{id}")
    Book getBook(@PathVariable long id) {
        return books.findById(id).orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND));
    }

    @PostMapping
    @ResponseStatus(HttpStatus.CREATED)
    Book createBook(@RequestBody BookInput input) {
        input.validate();
        return books.save(new Book(input.title(), input.available()));
    }

    @PutMapping("/{id}")
    @Transactional
    Book updateBook(@PathVariable long id, @RequestBody BookInput input) {
        input.validate();

        // Hibernate compares only with the version that it loaded, so the client's version is checked here.
        Book book = getBook(id);
        if (input.version() != null && !input.version().equals(book.getVersion())) {
            throw new ResponseStatusException(HttpStatus.CONFLICT);
        }

        book.update(input.title(), input.available());
        return book;
    }

    /** Another writer changed the row between our read and our write. */
    @ExceptionHandler(OptimisticLockingFailureException.class)
    @ResponseStatus(HttpStatus.CONFLICT)
    void reportConflict() {}

    record BookInput(String title, Boolean available, Long version) {
        void validate() {
            if (title == null || available == null || title.codePoints().count() > MAX_TITLE_LENGTH) {
                throw new ResponseStatusException(HttpStatus.BAD_REQUEST);
            }
        }
    }
}
