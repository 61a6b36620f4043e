BIN := .venv/bin

# mypy cannot follow the folder mapping of pyproject.toml, so it gets a tree of links.
types:
	tree=$$(mktemp -d) && mkdir $$tree/frozengas && \
	ln -s $(CURDIR)/app/* $(CURDIR)/engine $(CURDIR)/analytic $(CURDIR)/jobs $$tree/frozengas/ && \
	MYPYPATH=$$tree $(BIN)/mypy -p frozengas; status=$$?; rm -r $$tree; exit $$status
