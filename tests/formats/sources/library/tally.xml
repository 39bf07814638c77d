<tally><boat>Petrel</boat><boat>Gannet</boat></tally>
