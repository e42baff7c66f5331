package interop.market;

import interop.market.api.CategoriesApi;
import interop.market.model.Category;
import interop.market.model.Total;
import java.util.List;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.RestController;

@RestController
public class CategoryController implements CategoriesApi {
    private final CategoryRepository categories;
    private final ProductRepository products;

    CategoryController(CategoryRepository categories, ProductRepository products) {
        this.categories = categories;
        this.products = products;
    }

    @Override
    public ResponseEntity<List<Category>> listCategories(Pageable pageable) {
        Page<CategoryEntity> page = categories.findAll(ProductController.withTiesBroken(pageable));
        return ResponseEntity.ok()
                .header("X-Total-Count", Long.toString(page.getTotalElements()))
                .body(page.map(category -> new Category(category.id, category.name)).getContent());
    }

    @Override
    public ResponseEntity<List<Total>> listTotals() {
        return ResponseEntity.ok(products.totals());
    }
}
