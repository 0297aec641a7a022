rule simulate:
    """Simulate families in the format of Ensembl's dumps, for the demo or the simulation."""
    input:
        code=CODE_STAMP,
    output:
        **SIMULATED_FILES,
        truth="results/{run}/simulated/true_trees.nhx",
    log:
        "results/{run}/logs/simulate.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(60),
    params:
        settings=simulation_settings,
    script:
        "../../scripts/simulate.py"


rule accuracy:
    """Compare the corrected trees with the true ones."""
    input:
        batches=batch_files("vetted"),
        improved=if_improved("results/{run}/improved.nhx"),
        species_tree=SIMULATED_FILES["species_tree"],
        truth="results/{run}/simulated/true_trees.nhx",
    output:
        report("results/{run}/accuracy.tsv", caption="../report/accuracy.rst", category="Tables"),
    log:
        "results/{run}/logs/accuracy.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    script:
        "../../scripts/accuracy.py"


rule simulation:
    """Does correction help? Run the whole workflow on families whose true trees are known."""
    input:
        expand([*final_files(SIMULATION), "results/{run}/accuracy.tsv"], run=SIMULATION),
