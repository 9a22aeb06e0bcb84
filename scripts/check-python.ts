// Lints all the Python, and type-checks what ships.
import { execa } from 'execa';
import { packagePath } from '../src/common/paths.js';
import { pythonEnvironment } from '../src/common/python.js';

const python = await pythonEnvironment(['ruff==0.17.8', 'mypy==2.5.0']);
const run = execa({ cwd: packagePath(), stdio: 'inherit', reject: false });
const { stdout } = await execa('git', ['ls-files', '*.py', ':!test'], { cwd: packagePath() });

const lint = await run(python, ['-m', 'ruff', 'check', '--line-length', '120', '.']);
const types = await run(python, ['-m', 'mypy', '--strict', '--ignore-missing-imports', ...stdout.split('\n')]);
if (lint.failed || types.failed) process.exit(1);
