package interop.market;

import interop.market.api.ProductsApi;
import interop.market.model.Condition;
import interop.market.model.Product;
import interop.market.model.ProductForm;
import interop.market.model.ProductPage;
import java.util.ArrayList;
import java.util.List;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.data.jpa.domain.Specification;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.bind.annotation.RestController;

@RestController
public class ProductController implements ProductsApi {
    private final ProductRepository products;
    private final CategoryRepository categories;

    ProductController(ProductRepository products, CategoryRepository categories) {
        this.products = products;
        this.categories = categories;
    }

    @Override
    public ResponseEntity<ProductPage> listProducts(
            String q,
            Boolean active,
            List<Long> categoryIds,
            Integer maxPrice,
            Condition condition,
            Pageable pageable) {
        List<Specification<ProductEntity>> wanted = new ArrayList<>();
        if (q != null && !q.isBlank()) {
            String pattern = "%" + q.toLowerCase().replaceAll("[!%_]", "!$0") + "%";
            wanted.add((root, query, is) -> is.like(is.lower(root.get("name")), pattern, '!'));
        }
        if (active != null) {
            wanted.add((root, query, is) -> is.equal(root.get("active"), active));
        }
        if (categoryIds != null && !categoryIds.isEmpty()) {
            wanted.add((root, query, is) -> root.get("category").get("id").in(categoryIds));
        }
        if (maxPrice != null) {
            wanted.add((root, query, is) -> is.le(root.get("price"), maxPrice));
        }
        if (condition != null) {
            wanted.add((root, query, is) -> is.equal(root.get("condition"), condition));
        }

        Page<ProductEntity> page = products.findAll(Specification.allOf(wanted), withTiesBroken(pageable));
        return ResponseEntity.ok(new ProductPage()
                .content(page.map(ProductController::model).getContent())
                .number(page.getNumber())
                .size(page.getSize())
                .numberOfElements(page.getNumberOfElements())
                .totalElements(page.getTotalElements())
                .totalPages(page.getTotalPages())
                .first(page.isFirst())
                .last(page.isLast())
                .empty(page.isEmpty()));
    }

    @Override
    public ResponseEntity<Product> getProduct(Long id) {
        return ResponseEntity.ok(model(find(id)));
    }

    @Override
    @Transactional
    public ResponseEntity<Product> addProduct(ProductForm form) {
        return ResponseEntity.status(HttpStatus.CREATED).body(save(new ProductEntity(), form));
    }

    @Override
    @Transactional
    public ResponseEntity<Product> replaceProduct(Long id, Long version, ProductForm form) {
        ProductEntity product = find(id);
        if (!product.version.equals(version)) {
            throw new Refusal(HttpStatus.CONFLICT, "STALE", "product.stale");
        }
        return ResponseEntity.ok(save(product, form));
    }

    @Override
    @Transactional
    public ResponseEntity<Void> deleteProduct(Long id) {
        products.delete(find(id));
        return ResponseEntity.noContent().build();
    }

    /** Without a full order, the database may give the rows of a page in any order. */
    static Pageable withTiesBroken(Pageable pageable) {
        Sort sort = pageable.getSort();
        Sort.Direction last = sort.stream()
                .map(Sort.Order::getDirection)
                .reduce(Sort.Direction.ASC, (earlier, later) -> later);
        return PageRequest.of(pageable.getPageNumber(), pageable.getPageSize(), sort.and(Sort.by(last, "id")));
    }

    private ProductEntity find(Long id) {
        return products.findById(id)
                .orElseThrow(() -> new Refusal(HttpStatus.NOT_FOUND, "NO_PRODUCT", "product.missing", id));
    }

    private Product save(ProductEntity product, ProductForm form) {
        Long categoryId = form.getCategoryId();
        product.category = categories.findById(categoryId)
                .orElseThrow(() -> new Refusal(HttpStatus.CONFLICT, "NO_CATEGORY", "category.missing", categoryId));
        product.name = form.getName();
        product.sku = form.getSku();
        product.price = form.getPrice();
        product.active = !Boolean.FALSE.equals(form.getActive());
        product.weight = form.getWeight();
        product.note = form.getNote();
        product.condition = form.getCondition();
        product.releasedOn = form.getReleasedOn();
        product.deliveredAt = form.getDeliveredAt();
        try {
            return model(products.saveAndFlush(product));
        } catch (DataIntegrityViolationException duplicate) {
            throw new Refusal(HttpStatus.CONFLICT, "SKU_TAKEN", "product.sku.taken", form.getSku());
        }
    }

    private static Product model(ProductEntity product) {
        return new Product()
                .id(product.id)
                .name(product.name)
                .sku(product.sku)
                .price(product.price)
                .categoryId(product.category.id)
                .categoryName(product.category.name)
                .active(product.active)
                .weight(product.weight)
                .note(product.note)
                .condition(product.condition)
                .releasedOn(product.releasedOn)
                .deliveredAt(product.deliveredAt)
                .version(product.version);
    }
}
